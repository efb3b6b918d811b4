# The live tests, which `npm test` may skip, must run. Those of privileges need executables: see release.sh.
test/support/install-peer.sh
DORSAL_LIVE=1 npx vitest run test/dumpcap/live.test.ts test/tshark/live.test.ts
