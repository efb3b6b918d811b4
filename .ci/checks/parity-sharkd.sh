#!/bin/bash
# The daemon's answers against the reference's, on a sample of the wide tier.
[ -d ../shared ] || exit 0
../shared/tools/parity-sharkd --sample 100 --min 99
