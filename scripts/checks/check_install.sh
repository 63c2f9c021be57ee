#!/usr/bin/env bash
# Installs the program from the packaged crates and from a local git URL, and runs fig5 with each in an empty folder.
# Then installs the Python package from that URL and from its source distribution, each into a new environment, made by
# $PYTHON if that is set. It builds the committed state four times, which takes many minutes even with the dependencies built.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/../.."
root=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cargo package --locked --quiet
# The unpacked inner crates stand in for a registry that has them.
patches=()
for crate in "$CARGO_TARGET_DIR"/package/pprlab-*.crate; do
  tar -xzf "$crate" -C "$work"
  folder=$(basename "$crate" .crate)
  [[ ${folder%-*} == pprlab ]] || patches+=(--config "patch.crates-io.${folder%-*}.path='$work/$folder'")
done
# The stand-ins change the packaged lock file, which `--locked` would refuse. All other versions stay as they are locked.
top=$(echo "$work"/pprlab-[0-9]*/)
cargo update --quiet --workspace --manifest-path "$top/Cargo.toml" "${patches[@]}"
cargo install --locked --verbose --root "$work/from-crate" --path "$top" "${patches[@]}" 2>"$work/build.log" ||
  { cat "$work/build.log" >&2 && exit 1; }
grep -q -- '--crate-name pprlab_engine .*-C opt-level=3' "$work/build.log"
echo "ok: the packaged engine is optimised"
cargo install --locked --quiet --root "$work/from-git" --git "file://$root" pprlab

for way in from-crate from-git; do
  mkdir "$work/$way/empty"
  (
    cd "$work/$way/empty"
    unset PPRLAB_DATA_DIR
    export XDG_CACHE_HOME=$work/$way/cache
    ../bin/pprlab init
    ../bin/pprlab experiments/fig5.toml >/dev/null
    test -f "$XDG_CACHE_HOME/pprlab/ml-100k/ml-100k.inter"
    ../bin/pprlab diff "$root/results/fig5" results/fig5
  )
  echo "ok: installed $way, fig5 gives the committed results"
done

"${PYTHON:-python3}" -m venv "$work/builder"
"$work/builder/bin/pip" install --quiet --disable-pip-version-check 'maturin>=1.9.4,<2'
"$work/builder/bin/maturin" sdist --out "$work/dist"

for source in "git+file://$root" "$work"/dist/pprlab-*.tar.gz; do
  place=$(mktemp -d -p "$work")
  "${PYTHON:-python3}" -m venv "$place/venv"
  mkdir "$place/empty"
  (
    cd "$place/empty"
    ../venv/bin/pip install --quiet --disable-pip-version-check --no-cache-dir "$source"
    ../venv/bin/python -c 'import pprlab; assert pprlab.rank([("a", "b")], ["a"]).top(1)[0][0] == "a"'
    ../venv/bin/pprlab init
    env -u PPRLAB_DATA_DIR XDG_CACHE_HOME="$place/cache" ../venv/bin/pprlab experiments/fig5.toml >/dev/null
    ../venv/bin/pprlab diff "$root/results/fig5" results/fig5
  )
  echo "ok: installed with pip from $source, the package works, and fig5 gives the committed results"
done
