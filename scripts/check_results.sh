#!/usr/bin/env bash
# Reruns the specs that have committed results, and compares the tables. Fetches MovieLens 100K if need be; a spec
# whose other data is missing is skipped, and says so.
#
# Times are never compared, so the timed specs run with one repeat or a short budget, and without the web
# crawl. Of the slow specs some cells run. --full runs every spec as it is written.
set -euo pipefail
cd "$(dirname "$0")/.."
pprlab=${PPRLAB:-${CARGO_TARGET_DIR:-target}/release/pprlab}
failed=0

# check "DATASET..." "SPEC..." [ARGUMENT...]
check() {
  local datasets=$1 names=$2 listing specs=()
  shift 2
  listing=$("$pprlab" datasets list)
  for dataset in $datasets; do
    if ! grep -Eq "^$dataset +[a-z]+ +here" <<<"$listing"; then
      echo "SKIPPED: $names, since $dataset is not here; 'pprlab datasets fetch $dataset' gets it"
      return
    fi
  done
  for name in $names; do specs+=("experiments/$name.toml"); done
  local started=$SECONDS
  "$pprlab" "${specs[@]}" --check --offline "$@" || failed=1
  echo "took $((SECONDS - started)) s: $names $*"
}

case ${1:-} in
  "")
    one_repeat=(--set repeats=1) short=(--set time_budget=2)
    small=(--set grid.dataset=facebook)
    one_graph=(--set grid.graph=um) ten_seeds=(--set grid.seeds=10)
    # Every method finishes in the first, and the second has the most worlds.
    two_scenarios=(--set 'scenarios=[{ semantics = "exclusive", edges = 2, degree = 4 }, { semantics = "multiple", edges = 7, degree = 4 }]')
    directed=(--set grid.dataset=wiki-vote --set 'scenarios=[{ semantics = "exclusive", edges = 4, degree = 10 }]')
    echo "SKIPPED: some cells of the slow specs; 'scripts/check_results.sh --full' runs them"
    ;;
  --full) one_repeat=() short=() small=() one_graph=() ten_seeds=() two_scenarios=() directed=() ;;
  *) echo "usage: $0 [--full]" >&2 && exit 2 ;;
esac

"$pprlab" datasets fetch ml-100k
check "" "smoke expansion-smoke textbook"
check ml-100k "fig2 fig3 fig5 fig6 fig7 holdout-all-users holdout-kept-seeds bt-rank-convergence bt-rank-top-n"
check ml-100k "holdout held-out-tuned" "${one_graph[@]}" "${ten_seeds[@]}"
check ml-100k fig8 "${one_repeat[@]}"
check ml-latest-small ml-latest-small
check filmtrust held-out-filmtrust "${one_graph[@]}"
check movietweetings-100k held-out-movietweetings "${one_graph[@]}"
developed_on="email-eu-core cora lastfm-asia dblp disease-pathways"
unseen="wiki airports-usa human-ppi amazon-groups facebook-pages blogcatalog"
if [[ ${1:-} == --full ]]; then
  check "$developed_on" expansion
  check "$unseen" expansion-unseen
  check "$developed_on" expand
  check "$unseen" expand-unseen
  check "cora lastfm-asia" expand-sizes
  check dblp expand-local
  check "$developed_on $unseen" control
  check ml-100k control-ml-100k
  check ml-latest-small control-latest-small
  check filmtrust control-filmtrust
  check movietweetings-100k control-movietweetings
  check "facebook wiki-vote" uppr-placement
else
  for dataset in $unseen; do
    check "$dataset" expansion-unseen --set "grid.dataset=$dataset" --set grid.noise=random --set grid.noise_percent=40
  done
  for dataset in wiki airports-usa human-ppi facebook-pages; do
    check "$dataset" expand-unseen --set "grid.dataset=$dataset" --set grid.noise=random --set grid.noise_percent=20
  done
  check cora "expand expand-sizes" --set grid.dataset=cora
  check dblp expand-local --set grid.noise_percent=20 --set 'algorithms=["expand"]'
  for dataset in email-eu-core cora wiki airports-usa human-ppi; do
    check "$dataset" control --set "grid.dataset=$dataset"
  done
  check ml-100k control-ml-100k --set 'grid.graph=["metadata", "um"]'
  check facebook uppr-placement --set grid.dataset=facebook --set grid.placement=mixed
  for dataset in email-eu-core cora lastfm-asia; do
    check "$dataset" expansion --set "grid.dataset=$dataset" --set 'grid.noise_percent=[0, 40]'
  done
  one_cell=(--set grid.noise=rival --set grid.noise_percent=40)
  check disease-pathways expansion --set 'grid.dataset={ name = "disease-pathways", trials = 2 }' "${one_cell[@]}"
  check dblp expansion --set 'grid.dataset={ name = "dblp", trials = 1 }' "${one_cell[@]}" --set 'algorithms=["consensus", "ppr-degree"]'
fi
check "email-eu-core cora wiki" expand-directed
# The metrics must not depend on where the solver stops.
tighter=(--set tolerance=1e-12)
check ml-100k fig5 "${tighter[@]}" --set solver=sparse --set grid.beta=0.15 --set grid.seeds=10
tighter+=(--set solver=sparse --set grid.noise=random)
check cora expansion "${tighter[@]}" --set grid.dataset=cora
# On this graph the mean rank reaches nodes that score below the error bound, so check_tolerance.py holds it to a bound.
check lastfm-asia expansion "${tighter[@]}" --set grid.dataset=lastfm-asia \
  --set 'measures=["average_precision", "recall_100", "recall_at_size", "seed_auc"]'
check facebook uppr-table3
check facebook uppr-fig5 "${short[@]}" "${two_scenarios[@]}"
check "facebook wiki-vote" uppr-fig6 "${short[@]}" "${directed[@]}"
check "facebook cnr-2000" uppr-fig6-crawl "${small[@]}"
check "wiki-vote cnr-2000" reach
check gowalla gowalla
check citeulike-a citeulike-a
check ml-1m-spectralcf ml-1m-spectralcf
exit "$failed"
