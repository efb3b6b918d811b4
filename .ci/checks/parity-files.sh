#!/bin/bash
# editcap, mergecap, capinfos and reordercap against the reference, on the shared command lines.
[ -d ../shared ] || exit 0
../shared/tools/parity-cli files
