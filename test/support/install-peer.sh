#!/usr/bin/env bash
# Builds the `cap` package into dist/peer for the live tests. It needs a compiler and libpcap's headers, so it is no
# dependency of the project, and Node's headers, so it is built for the system's Node rather than the pinned one.
set -euo pipefail
peer=$(dirname "$0")/../../dist/peer
[ -e "$peer/node" ] && exit 0
node=$(readlink -f "$(type -ap node | grep -v node_modules | head -1)")
mkdir -p "$peer"
cd "$peer"
echo '{ "private": true, "allowScripts": { "cap": true } }' >package.json
PATH=$(dirname "$node"):$PATH npm_config_nodedir=${node%/bin/*} npm install --silent cap@0.2.1
ln -s "$node" node
