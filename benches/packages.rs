//! The default patch of packed releases, beside the peers and beside the patch of their unpacked contents.

mod support;

use support::pair_folder;
use support::tools::{Tool, grouped, heading, row};

/// Those that `benches/pack-pairs.py` makes.
const PACKAGES: &str = "tar tar-xz tar-xz-blocks tar-bz2 tar-zst-3 tar-zst-19 gzip-libdeflate gzip-zopfli zip-7z \
    zip-in-tar-xz deb-xz deb-zstd squashfs-gzip squashfs-xz";
const PEERS: [&str; 4] = ["zstd-22", "bsdiff", "hdiffpatch", "xdelta3-9-lzma"];

fn main() {
    heading("Packed as", ["File", "Patch", "Smallest peer", "Ratio", "Making", "Applying"]);
    let measure = |name: &str| {
        let folder = pair_folder(&format!("packed-{name}"));
        let ours = Tool::ours("balanced", "").measure(&folder);
        let peer = PEERS.map(|peer| Tool::peer(peer).measure(&folder).bytes).into_iter().min().unwrap();
        let sizes = [folder.join("new").metadata().unwrap().len(), ours.bytes, peer].map(grouped);
        let ratio = ours.bytes as f64 / peer as f64;
        let usages = [ours.make, ours.apply].map(|usage| format!("{:.2} s", usage.seconds));
        row(name, sizes.into_iter().chain([format!("{ratio:.4}")]).chain(usages));
        ratio
    };
    let ratios = Vec::from_iter(PACKAGES.split_whitespace().map(measure).skip(1));
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("\nThe geometric mean of the packed pairs' ratios is {mean:.4}.");
}
