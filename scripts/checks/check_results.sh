#!/usr/bin/env bash
# Reruns every spec that has committed results, whole, and compares all its tables. Times are never compared. It fetches
# MovieLens 100K if need be; a spec whose other data is missing is skipped, and says so.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/../.."
pprlab=${PPRLAB:-${CARGO_TARGET_DIR:-target}/release/pprlab}
[[ $# == 0 || $* == --full ]] || { echo "usage: $0" >&2 && exit 2; }
failed=0

# check "SPEC..." [ARGUMENT...]
check() {
  local names=$1 specs=() started=$SECONDS status=0 output
  shift
  for name in $names; do specs+=("experiments/$name.toml"); done
  output=$("$pprlab" "${specs[@]}" --check --offline "$@" 2>&1) || status=$?
  if ((status == 2)) && [[ $output =~ ([[:alnum:]-]+)\ is\ not\ here ]]; then
    echo "SKIPPED: $names, since ${BASH_REMATCH[1]} is not here; 'pprlab datasets fetch ${BASH_REMATCH[1]}' gets it"
    return
  fi
  ((status == 0)) || failed=1
  printf '%s\ntook %d s: %s %s\n' "$output" $((SECONDS - started)) "$names" "$*"
}

"$pprlab" datasets fetch ml-100k
for spec in experiments/*.toml; do
  name=$(basename "$spec" .toml)
  case $name in
    # Specs in one call share their cells.
    fig5) check "fig5 fig6 fig7" ;;
    fig6 | fig7) ;;
    # The repeats only steady the times.
    fig8) check fig8 --set repeats=1 ;;
    *) if [[ -d results/$name ]]; then check "$name"; else echo "$name has no committed results"; fi ;;
  esac
done

# The metrics must not depend on where the solver stops.
tighter=(--set tolerance=1e-12 --set solver=sparse)
check fig5 "${tighter[@]}" --set grid.beta=0.15 --set grid.seeds=10
tighter+=(--set grid.noise=random)
check expansion "${tighter[@]}" --set grid.dataset=cora
# On this graph the mean rank reaches nodes that score below the error bound, so check_tolerance.py holds it to a bound.
check expansion "${tighter[@]}" --set grid.dataset=lastfm-asia \
  --set 'measures=["average_precision", "recall_100", "recall_at_size", "seed_auc"]'
exit "$failed"
