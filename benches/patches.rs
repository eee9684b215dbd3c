//! The native format at each effort, and our VCDIFF and bsdiff patches, beside the peers on the real pairs.

mod support;

use support::tools::{Outcome, Tool, grouped, heading, row};
use support::{PAIRS, pair_folder};

const NATIVE: [&str; 7] = ["fast", "balanced", "max", "zstd-3", "zstd-22", "bsdiff", "hdiffpatch"];
const FOREIGN: [&str; 6] = ["our vcdiff", "xdelta3-9", "our vcdiff-lzma", "xdelta3-9-lzma", "our bsdiff", "bsdiff"];
const PEERS: [&str; 6] = ["zstd-3", "zstd-22", "bsdiff", "hdiffpatch", "xdelta3-9", "xdelta3-9-lzma"];

struct Results {
    tools: Vec<Tool>,
    /// By pair, and then by tool.
    outcomes: Vec<Vec<Outcome>>,
}

impl Results {
    fn of(&self, pair: usize, tool: &str) -> Outcome {
        self.outcomes[pair][self.tools.iter().position(|known| known.name == tool).unwrap()]
    }

    fn ratio(&self, pair: usize, tool: &str, rivals: &[&str]) -> f64 {
        self.of(pair, tool).bytes as f64 / rivals.iter().map(|rival| self.of(pair, rival).bytes).min().unwrap() as f64
    }

    fn print_sizes(&self, tools: &[&str]) {
        heading("Bytes", tools);
        for (pair, name) in PAIRS.iter().enumerate() {
            row(name, tools.iter().map(|tool| grouped(self.of(pair, tool).bytes)));
        }
        let sums = |title, seconds: fn(Outcome) -> f64| {
            let sum = |tool: &&str| (0..PAIRS.len()).map(|pair| seconds(self.of(pair, tool))).sum::<f64>();
            row(title, tools.iter().map(sum).map(|sum| if sum > 0.0 { format!("{sum:.2} s") } else { String::new() }));
        };
        sums("Making all", |outcome| outcome.make.seconds);
        sums("Applying all", |outcome| outcome.apply.seconds);
        row(
            "Memory for ruff",
            tools.iter().map(|tool| format!("{:.0} MB", self.of(PAIRS.len() - 1, tool).make.memory / 1e6)),
        );
    }

    fn print_ratios(&self) {
        let (all, text, executables) = (0..11, [0, 1, 2, 3, 5], 6..11);
        let ratios: [(&str, &str, &[&str], Vec<usize>); 8] = [
            ("fast / zstd-3", "fast", &["zstd-3"], all.clone().collect()),
            ("balanced / smallest peer", "balanced", &PEERS, all.clone().collect()),
            ("max / smallest peer, executables", "max", &PEERS, executables.collect()),
            ("max / smallest peer, text and database", "max", &PEERS, text.into()),
            ("max / smallest peer, zip", "max", &PEERS, vec![4]),
            ("our vcdiff / xdelta3-9", "our vcdiff", &["xdelta3-9"], all.clone().collect()),
            ("our vcdiff-lzma / xdelta3-9-lzma", "our vcdiff-lzma", &["xdelta3-9-lzma"], all.clone().collect()),
            ("our bsdiff / bsdiff", "our bsdiff", &["bsdiff"], all.collect()),
        ];
        heading("Size", ["Geometric mean", "Worst pair"]);
        for (title, tool, rivals, pairs) in ratios {
            let each = || pairs.iter().map(|&pair| self.ratio(pair, tool, rivals));
            let mean = (each().map(f64::ln).sum::<f64>() / pairs.len() as f64).exp();
            row(title, [mean, each().fold(0.0, f64::max)].map(|ratio| format!("{ratio:.3}")));
        }
        let old_len = |pair: usize| pair_folder(PAIRS[pair]).join("old").metadata().unwrap().len() as f64;
        let shares = (0..PAIRS.len()).map(|pair| self.of(pair, "max").make.memory / (10.0 * old_len(pair) + 300e6));
        println!("\nmax takes at most {:.2} of 10 × old + 300 MB.", shares.fold(0.0, f64::max));
    }
}

fn main() {
    let formats =
        [("our vcdiff", "--format vcdiff"), ("our vcdiff-lzma", "--secondary lzma"), ("our bsdiff", "--format bsdiff")];
    let ours = Tool::efforts().into_iter().chain(formats.map(|(name, flags)| Tool::ours(name, flags)));
    let tools: Vec<Tool> = ours.chain(PEERS.map(Tool::peer)).collect();
    let measure = |pair: &str| {
        eprintln!("{pair}");
        tools.iter().map(|tool| tool.measure(&pair_folder(pair))).collect()
    };
    let results = Results { outcomes: PAIRS.map(measure).into(), tools };
    results.print_sizes(&NATIVE);
    results.print_sizes(&FOREIGN);
    results.print_ratios();
}
