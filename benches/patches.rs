//! The native format at each effort, and our VCDIFF and bsdiff patches, beside the peers on the real pairs.

mod support;

use support::tools::{Outcome, Tool, grouped, heading, row};
use support::{MORE_PAIRS, PAIRS, pair_folder};

const NATIVE: [&str; 7] = ["fast", "balanced", "max", "zstd-3", "zstd-22", "bsdiff", "hdiffpatch"];
const FOREIGN: [&str; 6] = ["our vcdiff", "xdelta3-9", "our vcdiff-lzma", "xdelta3-9-lzma", "our bsdiff", "bsdiff"];
const PEERS: [&str; 6] = ["zstd-3", "zstd-22", "bsdiff", "hdiffpatch", "xdelta3-9", "xdelta3-9-lzma"];

/// The Go port 404Setup/go-zucchini and then `xz -9e`, measured once on these pairs. It is not run here.
const ZUCCHINI: [(&str, u64); 5] = [
    ("pydantic-arm", 85_780),
    ("pydantic-pe", 112_744),
    ("numpy-so", 50_600),
    ("esbuild", 225_808),
    ("ruff", 1_994_464),
];

struct Results {
    pairs: Vec<&'static str>,
    tools: Vec<Tool>,
    /// By pair, and then by tool.
    outcomes: Vec<Vec<Outcome>>,
}

impl Results {
    fn of(&self, pair: usize, tool: &str) -> Outcome {
        self.outcomes[pair][self.tools.iter().position(|known| known.name == tool).unwrap()]
    }

    fn ratio(&self, pair: usize, tool: &str, rivals: &[&str]) -> f64 {
        let cited = ZUCCHINI.iter().filter(|cited| rivals == PEERS && cited.0 == self.pairs[pair]).map(|cited| cited.1);
        let smallest = rivals.iter().map(|rival| self.of(pair, rival).bytes).chain(cited).min().unwrap();
        self.of(pair, tool).bytes as f64 / smallest as f64
    }

    fn print_sizes(&self, tools: &[&str]) {
        let quotes_zucchini = tools == NATIVE;
        heading("Bytes", tools.iter().chain(quotes_zucchini.then_some(&"Zucchini")));
        for (pair, name) in self.pairs.iter().enumerate() {
            let quoted = ZUCCHINI.iter().filter(|cited| quotes_zucchini && cited.0 == *name).map(|cited| cited.1);
            row(name, tools.iter().map(|tool| self.of(pair, tool).bytes).chain(quoted).map(grouped));
        }
        let sums = |title, seconds: fn(Outcome) -> f64| {
            let sum = |tool: &&str| (0..self.pairs.len()).map(|pair| seconds(self.of(pair, tool))).sum::<f64>();
            row(title, tools.iter().map(sum).map(|sum| if sum > 0.0 { format!("{sum:.2} s") } else { String::new() }));
        };
        sums("Making all", |outcome| outcome.make.seconds);
        sums("Applying all", |outcome| outcome.apply.seconds);
        let ruff = self.pairs.iter().position(|&name| name == "ruff").unwrap();
        row("Memory for ruff", tools.iter().map(|tool| format!("{:.0} MB", self.of(ruff, tool).make.memory / 1e6)));
    }

    fn print_size_ratios(&self) {
        let ratios: [(&str, &str, &[&str]); 6] = [
            ("fast / zstd-3", "fast", &["zstd-3"]),
            ("balanced / smallest peer", "balanced", &PEERS),
            ("max / smallest peer", "max", &PEERS),
            ("our vcdiff / xdelta3-9", "our vcdiff", &["xdelta3-9"]),
            ("our vcdiff-lzma / xdelta3-9-lzma", "our vcdiff-lzma", &["xdelta3-9-lzma"]),
            ("our bsdiff / bsdiff", "our bsdiff", &["bsdiff"]),
        ];
        heading("Size", ["Geometric mean", "Worst pair"]);
        for (title, tool, rivals) in ratios {
            let each = || (0..self.pairs.len()).map(|pair| self.ratio(pair, tool, rivals));
            let mean = (each().map(f64::ln).sum::<f64>() / self.pairs.len() as f64).exp();
            row(title, [mean, each().fold(0.0, f64::max)].map(|ratio| format!("{ratio:.3}")));
        }
        let old_len = |pair: usize| pair_folder(self.pairs[pair]).join("old").metadata().unwrap().len() as f64;
        let shares =
            (0..self.pairs.len()).map(|pair| self.of(pair, "max").make.memory / (10.0 * old_len(pair) + 300e6));
        println!("\nOn every pair, `max` takes at most {:.2} of 10 × old + 300 MB.", shares.fold(0.0, f64::max));
    }

    fn print_time_ratios(&self) {
        let making: fn(Outcome) -> f64 = |outcome| outcome.make.seconds;
        let applying: fn(Outcome) -> f64 = |outcome| outcome.apply.seconds;
        heading("Time, summed", ["The first eleven pairs", "The five others"]);
        for (title, tool, rival, seconds) in [
            ("making: fast / zstd-3", "fast", "zstd-3", making),
            ("making: balanced / hdiffpatch", "balanced", "hdiffpatch", making),
            ("making: max / bsdiff", "max", "bsdiff", making),
            ("making: our bsdiff / bsdiff", "our bsdiff", "bsdiff", making),
            ("applying: fast / zstd-3", "fast", "zstd-3", applying),
            ("applying: balanced / bspatch", "balanced", "bsdiff", applying),
            ("applying: max / bspatch", "max", "bsdiff", applying),
        ] {
            let ratio = |pairs: std::ops::Range<usize>| {
                let sum = |tool| pairs.clone().map(|pair| seconds(self.of(pair, tool))).sum::<f64>();
                format!("{:.2}", sum(tool) / sum(rival))
            };
            row(title, [0..PAIRS.len(), PAIRS.len()..self.pairs.len()].map(ratio));
        }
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
    let pairs = [&PAIRS[..], &MORE_PAIRS].concat();
    let results = Results { outcomes: pairs.iter().copied().map(measure).collect(), pairs, tools };
    results.print_sizes(&NATIVE);
    results.print_sizes(&FOREIGN);
    results.print_size_ratios();
    results.print_time_ratios();
}
