#!/usr/bin/env bash
# Proves slurm_submit.sh on a real Slurm: a private one-node cluster on loopback, in which one task is killed and
# requeued. The merged files must be the bytes of a single run. Needs root, slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/../.."
PPRLAB=$(realpath "${PPRLAB:-${CARGO_TARGET_DIR:-target}/release/pprlab}")
if [[ $EUID != 0 ]] || ! command -v slurmctld >/dev/null; then
  echo "SKIPPED: the Slurm check needs root and slurmctld"
  exit 0
fi

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
finish() {
  local status=$?
  [[ $status == 0 ]] || tail -n 15 "$work"/*.log "$work"/sharded/*/shards/*.log || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap finish EXIT

# await WHAT COMMAND...
await() {
  local what=$1
  shift
  for _ in {1..600}; do
    if "$@" 2>/dev/null; then return; fi
    sleep 0.2
  done
  echo "FAILED: gave up waiting for $what"
  exit 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
a_cell_is_stored() { compgen -G "$work/sharded/.cells/[0-9a-f]*" >/dev/null; }
task_is_pending() { [[ $(squeue --noheader --jobs="${array}_1" --format=%t) == PD ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

export PPRLAB SLURM_CONF=$work/slurm.conf
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=pprlab
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket,cred_expire=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SchedulerParameters=sched_interval=1,batch_sched_delay=0
NodeName=localhost NodeAddr=127.0.0.1 CPUs=1
PartitionName=all Nodes=localhost Default=YES State=UP
CONF
mungekey --create --keyfile="$work/munge.key"
munged --foreground --force --socket="$work/munge.socket" --key-file="$work/munge.key" --pid-file="$work/munge.pid" \
  --seed-file="$work/munge.seed" >"$work/munge.log" 2>&1 &
daemons+=($!)
await munge test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$work/slurmd.log" 2>&1 &
daemons+=($!)
await "the node" node_is_idle

# Held-out cells on the two user graphs are slow enough to be caught midway.
settings=(--set grid.graph='["um", "ratings"]' --set grid.holdout=user --set grid.beta=0.15 --set grid.seeds=10 --set users=50)
"$PPRLAB" experiments/fig5.toml --out "$work/whole" "${settings[@]}" >/dev/null
read -r array _ < <(scripts/slurm_submit.sh experiments/fig5.toml 2 "$work/sharded" "${settings[@]}")
await "the first cell" a_cell_is_stored
# As on preemption: Slurm kills the running task and queues it again.
scontrol requeue "${array}_1"
await "the requeue" task_is_pending
scontrol update JobId="${array}_1" StartTime=now
await "the merge" queue_is_empty

if ! grep -E ', [1-9][0-9]* reused' "$work"/sharded/fig5/shards/*-merge.log; then
  echo "FAILED: the requeued task did not resume from its stored cells"
  exit 1
fi
diff --recursive --exclude=run.json --exclude=shards "$work/whole/fig5" "$work/sharded/fig5"
echo "ok: on Slurm, with a task killed and requeued, the merged files equal those of one run"
