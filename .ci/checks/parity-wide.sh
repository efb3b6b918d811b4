#!/bin/bash
# Statistics and exports of the wide tier. The wlan tables differ on purpose: see docs/compatibility.md.
[ -d ../shared ] || exit 0
for cases in ,srt ,rtd rpc,programs sip,stat rtp,streams credentials sctp export-objects; do
  ../shared/tools/parity-cli wide --only "$cases"
done
