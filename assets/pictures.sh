#!/usr/bin/env bash
# Captures the manual's pictures. It needs a release build, the pairs of benches/fetch-pairs.py and pack-pairs.py, and `npm ci` in tests/page.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD pairs=${DELTAVIEW_PAIRS:-$PWD/target/pairs}

(cd assets/samples && ../capture.py ../tour.gif --size 124x30 --title "deltaview old.rs new.rs --set seed=8" \
    --keys "n=n_goes_to_the_next_change 2=2_shows_the_change_as_a_patch_of_copies_and_adds j j w=w_shows_why_the_algorithm_chose_this_command Right Right 6=6_shows_what_the_patch_costs,_and_which_lines_cost_most 0=0_shows_four_algorithms'_accounts_of_the_change" \
    -- "$root/target/release/deltaview" old.rs new.rs --set seed=8)
assets/capture.py assets/overview.png --size 150x36 --keys "0 Tab n" -- target/release/deltaview assets/samples/old.rs assets/samples/typos.rs
assets/capture.py assets/lesson.png --size 110x28 --keys "Enter Enter" -- target/release/deltaview learn corrections
assets/capture.py assets/diff.png -- target/release/deltaview assets/samples/old.rs assets/samples/new.rs
assets/capture.py assets/delta.png --size 150x28 --keys "2 G k k k" -- target/release/deltaview assets/samples/old.rs assets/samples/new.rs --set seed=8
assets/capture.py assets/stepper.png --size 150x28 --keys "s c" -- target/release/deltaview assets/samples/old.rs assets/samples/new.rs --set seed=8
assets/capture.py assets/edits.png --size 150x30 --keys "5 h" -- target/release/deltaview assets/samples/old.rs assets/samples/typos.rs assets/samples/new.rs
(cd assets/samples/trip && ../../capture.py ../../merge.png --size 120x22 -- "$root/target/release/deltaview" merge base.md laptop.md phone.md -o trip.md)
assets/capture.py assets/indels.png --size 150x34 --keys "3 j" -- target/release/deltaview assets/samples/old.rs assets/samples/new.rs
assets/capture.py assets/syndrome.png --size 120x32 --keys "3 j w" -- target/release/deltaview assets/samples/old.rs assets/samples/typos.rs
assets/capture.py assets/versions.png --size 170x32 --keys "7 n n n" -- target/release/deltaview assets/samples/{old,typos,ours,new}.rs
target/release/deltaview learn vt-syndrome --html target/page.html
node tests/page/picture.js target/page.html assets/page.png n n 2

cd "$pairs/pydantic-pe"
"$root/assets/capture.py" "$root/assets/size.png" --size 150x32 --keys "6 n" --until "auto +sync +[0-9]" -- "$root/target/release/deltaview" old new

trees=$(mktemp -d)
trap 'rm -r "$trees"' EXIT
cd "$trees"
mkdir django-5.0.7 django-5.1
tar -xf "$pairs/django-minor/old" -C django-5.0.7
tar -xf "$pairs/django-minor/new" -C django-5.1
"$root/assets/capture.py" "$root/assets/tree.png" --size 110x28 --keys "Tab j j j" --until "native patch" -- "$root/target/release/deltaview" django-5.0.7 django-5.1
"$root/assets/capture.py" "$root/assets/scroll.png" --size 170x34 --keys "J J J J n" -- "$root/target/release/deltaview" django-5.{0.7,1}/django/db/models

cp "$pairs/packed-deb-xz/old" sphinx_8.1.2.deb
cp "$pairs/packed-deb-xz/new" sphinx_8.1.3.deb
"$root/assets/capture.py" "$root/assets/package.png" --size 150x30 --until "control" -- "$root/target/release/deltaview" sphinx_8.1.{2,3}.deb
"$root/target/release/deltaview" size sphinx_8.1.{2,3}.deb --budget 5KB --html size.html
node "$root/tests/page/picture.js" size.html "$root/assets/size-page.png"

mkdir Notes
cp "$root/assets/samples/trip/laptop.md" Notes/trip.md
cp "$root/assets/samples/trip/phone.md" 'Notes/trip (conflicted copy 2024-01-31).md'
"$root/assets/capture.py" "$root/assets/merge-list.png" --size 100x12 --until "conflicts +no base" -- "$root/target/release/deltaview" merge Notes
