#!/bin/bash
# tshark and rawshark against the reference, on the shared command lines.
[ -d ../shared ] || exit 0
../shared/tools/parity-cli tshark
