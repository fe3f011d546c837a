#!/usr/bin/env bash
# with-slurm.sh COMMAND...: runs the command beside a one-node Slurm on loopback, and waits for the jobs it submits.
set -euo pipefail
if [ "${1:-}" != --inside ]; then
    # Slurm binds to the address of the host's name, so the host becomes localhost; the daemons end with this script.
    exec unshare --uts --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
fi
shift
hostname localhost
export PATH=$PATH:/usr/sbin
state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
chmod 755 "$state"
# Below the range from which the kernel hands out ports.
port=$((20000 + 2 * (RANDOM % 5000)))

head -c 128 /dev/urandom >"$state/munge.key"
chmod 600 "$state/munge.key"
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge" --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" 2>"$state/munge.log" &
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$state/munge
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
MessageTimeout=60
ReturnToService=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

await() {
    for _ in $(seq 600); do
        eval "$1" && return
        sleep 0.25
    done
    echo "Gave up waiting for: $1" >&2
    tail -n 20 "$state"/*.log >&2
    exit 1
}

await '[ -S "$state/munge" ]'
slurmctld -D >"$state/controller.log" 2>&1 &
slurmd -D >"$state/node.log" 2>&1 &
await '[ "$(sinfo -h -o %t 2>/dev/null)" = idle ]'
for listening in $port $((port + 1)); do
    grep -q "0100007F:$(printf %04X "$listening") 00000000:0000 0A" /proc/net/tcp
done

"$@"
await 'left=$(squeue -h) && [ -z "$left" ]'
