#!/bin/bash
# Dissection against the reference, on a sample of each tier.
[ -d ../shared ] || exit 0
../shared/tools/parity-dissect --tier core --sample 40 --min 99 --min-protocols 98
../shared/tools/parity-dissect --tier wide --sample 40 --min 97 --min-protocols 95
