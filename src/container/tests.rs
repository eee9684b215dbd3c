use std::io::Write;

use proptest::prelude::*;

use super::*;
use crate::base::Limits;
use crate::delta::Command;
use crate::testing::{gzip, noise, prose, related_pair, seeded, tar, xz};

fn bzip2(plain: &[u8]) -> Vec<u8> {
    let mut encoder = ::bzip2::write::BzEncoder::new(Vec::new(), ::bzip2::Compression::fast());
    encoder.write_all(plain).unwrap();
    encoder.finish().unwrap()
}

fn only_stream(file: &[u8]) -> (Opened, Vec<u8>) {
    let (mut room, mut found) = (usize::MAX, streams(file, None, Search::Thorough, &mut { usize::MAX }));
    assert_eq!(found.len(), 1);
    let plain = found[0].unpack(file, &mut room).unwrap();
    (Opened { packer: found[0].packer, outer: found[0].range.clone(), inner: 0..plain.len() }, plain)
}

/// The guide lines up the common end of the two. A recipe is given only if it rebuilds the stream.
fn guided_recipe(old: &[u8], new: &[u8]) -> Option<Vec<u8>> {
    let ((before, old_plain), (after, plain)) = (only_stream(old), only_stream(new));
    let (guides, len) = (old_streams(old, &[before]), crate::base::common_suffix(&old_plain, &plain));
    let copy = Vec::from_iter((len > 0).then(|| Command::copy(plain.len() - len, len, old_plain.len() - len)));
    let guide = Guide::new(&guides, &copy, after.inner);
    after.packer.guided_recipe((&new[after.outer], &plain), &guide, usize::MAX, &Progress::default())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..seeded() })]

    #[test]
    fn any_frame_or_deflate_stream_is_rebuilt((old, new) in related_pair(), level in -3..=19i32, copies in 1..40usize) {
        let [old, new] = [old, new].map(|plain| [plain.repeat(copies), prose(1, 50 * copies)].concat());
        let frames = [&old, &new].map(|plain| ::zstd::bulk::compress(plain, level).unwrap());
        prop_assert!(guided_recipe(&frames[0], &frames[1]).is_some());
        let level = level.unsigned_abs() % 10;
        prop_assert!(guided_recipe(&gzip(&old, level), &gzip(&new, level)).is_some());
    }

    #[test]
    fn a_spoilt_recipe_never_panics(place in any::<usize>(), mask in 1..=255u8, kind in 0..4usize) {
        let (plain, progress) = (prose(1, 3000), &Progress::default());
        let file = [::zstd::bulk::compress(&plain, 5).unwrap(), gzip(&plain, 6), xz(&plain, 0), HEX.repeat(9).into()][kind].clone();
        let (opened, plain) = only_stream(&file);
        let alone = || opened.packer.recipe(&file[opened.outer.clone()], &plain, usize::MAX, progress);
        let mut recipe = guided_recipe(&file, &file).or_else(alone).unwrap();
        let place = place % recipe.len();
        recipe[place] ^= mask;
        let rebuilt = opened.packer.rebuild(&plain, &recipe, &old_streams(&file, std::slice::from_ref(&opened)), progress);
        prop_assert!(rebuilt.is_none_or(|rebuilt| rebuilt.len() < 1 << 20));
    }
}

#[test]
fn every_kind_of_zstd_block_is_rebuilt() {
    let plain =
        [vec![0; 300_000], noise(1, 200_000), prose(2, 300_000), noise(3, 90_000).iter().map(|it| it % 16).collect()]
            .concat();
    for level in [1, 3, 12, 19] {
        let frame = ::zstd::encode_all(&plain[..], level).unwrap();
        assert!(guided_recipe(&frame, &frame).unwrap().len() < 2000, "{level}");
    }
}

#[test]
fn the_old_stream_foretells_most_of_the_new_ones_matches() {
    let old = prose(1, 200_000);
    let new = [b"A new start. ", &old[..]].concat();
    let frames = [&old, &new, &prose(2, 999)].map(|plain| ::zstd::bulk::compress(plain, 3).unwrap());
    let [guided, unguided] = [0, 2].map(|old| guided_recipe(&frames[old], &frames[1]).unwrap().len());
    assert!(guided * 10 < unguided && unguided < frames[1].len() / 2, "{guided} {unguided}");
}

#[test]
fn xz_and_bzip2_need_only_their_settings() {
    let plain = prose(1, 120_000);
    for file in [0, 2, 4, 6, 3 | liblzma::stream::PRESET_EXTREME]
        .map(|preset| xz(&plain, preset))
        .into_iter()
        .chain([bzip2(&plain)])
    {
        let (Opened { packer, outer, .. }, unpacked) = only_stream(&[b"before", &file[..], b"after"].concat());
        let recipe = packer.recipe(&file, &unpacked, usize::MAX, &Progress::default()).unwrap();
        assert_eq!((outer, recipe.len() < 80), (6..6 + file.len(), true));
        assert!(packer.rebuild(&plain, &recipe, &[], &Progress::default()).unwrap() == file);
        assert_eq!(packer.unpack(&file, &mut 119_999).err(), Some(Fault::TooLarge));
    }
}

const HEX: &str = ":04001000DEADBEEFB4\r\n";

#[test]
fn records_are_the_bytes_that_they_spell() {
    for line in [HEX, ":04001000deadbeefb4\n", "S1070010DEADBEEFB0\n", "S30900000010DEADBEEFAE\r\n"] {
        let text = line.repeat(9);
        let (opened, plain) = only_stream(format!("a heading\n{text}:not a record\n").as_bytes());
        assert_eq!((opened.outer.len(), &plain[..]), (text.len(), &b"\xde\xad\xbe\xef".repeat(9)[..]), "{line}");
        assert!(Packer::Records.recipe(text.as_bytes(), &plain, usize::MAX, &Progress::default()).is_some());
    }
    assert!(streams(HEX.replace("B4", "B5").repeat(9).as_bytes(), None, Search::Thorough, &mut 999).is_empty());
}

#[test]
fn a_long_name_in_an_ar_file_ends_as_gnu_or_microsoft_end_it() {
    let names = |table: &str| {
        let entry = |name: &str, body: &str| format!("{name:<48}{:<10}`\n{body}", body.len());
        let file = ["!<arch>\n".into(), entry("//", table), entry("/0", "ab"), entry("/10", "cd")].concat();
        let root = Member::root(&[Level { file: file.as_bytes(), opened: &[] }]);
        Vec::from_iter(root.members.into_iter().skip(1).map(|member| String::from_utf8(member.name).unwrap()))
    };
    assert_eq!(names("second.o/\nfourth.o/\n"), ["second.o", "fourth.o"]);
    assert_eq!(names("first.obj\0other.obj\0"), ["first.obj", "other.obj"]);
    assert_eq!(names(&"x".repeat(10_000))[0].len(), 4096);
}

#[test]
fn members_are_listed_through_every_level() {
    let inner = tar(&[("page.gz", gzip(b"a page of the manual", 9))]);
    let file = bzip2(&tar(&[("a", b"first".into()), ("inner.tar.xz", xz(&inner, 0))]));
    let contents = Contents::new(&file, Limits::default(), &Progress::default()).unwrap();
    let (levels, is_package) = (contents.levels(), is_package(&file));
    let root = Member::root(&levels);
    let page = &root.members[1].members[0];
    assert_eq!(
        (is_package, &page.name[..], page.read(&levels)),
        (true, &b"page.gz"[..], b"a page of the manual".into())
    );
}
