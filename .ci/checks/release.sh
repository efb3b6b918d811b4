# Builds the linux-x64 release and the npm tarball, and uses each outside the checkout.
checkout=$PWD
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

# Makes, converts, relays and dissects a capture with the tools in $1, with $2 as the whole PATH.
main_job() (
  cd "$(mktemp -dp "$outside")"
  tool() { env -i PATH="$path" "$bin/$1" "${@:2}"; }
  bin=$1 path=$2
  echo '0000 00 01 01 00 00 01 00 00 00 00 00 00 01 61 00 00 01 00 01' | tool text2pcap -q -u 1024,53 - one.pcapng
  tool editcap -F pcap one.pcapng one.pcap
  tool mergecap -w two.pcapng one.pcap one.pcapng
  [ "$(tool capinfos -Trc two.pcapng)" = $'two.pcapng\t2' ]
  [ "$(tool tshark -r two.pcapng -Y 'frame.number == 2' -T fields -e dns.qry.name)" = a ]
  [[ $(tool tshark -r one.pcap -V -N t) == *'domain (53)'* ]]
  [ "$(tool tshark -Q -i - -f udp -P -T fields -e udp.dstport <one.pcap)" = 53 ]
  [[ $(tool sharkd - 2>&1 <<<'{"jsonrpc":"2.0","id":1,"method":"load","file":"two.pcapng"}') == *'"OK"'* ]]
  [[ $(tool tshark --version) == TShark* ]]
)

npm run --silent package -- --target linux-x64 | tail -1
tar -xf dist/release/dorsal-*-linux-x64.tar.gz -C "$outside"
release=$outside/linux-x64
(cd "$release" && sha256sum --quiet -c SHA256SUMS)
main_job "$release" /nonexistent

test/support/install-peer.sh
DORSAL_LIVE=1 DORSAL_BIN=$release npx vitest run test/

# The .deb may share only folders with Wireshark's packages.
dpkg-deb --fsys-tarfile dist/release/dorsal_*_amd64.deb | tar -t | sed -n 's|^\.\(.*[^/]\)$|\1|p' >"$outside/ours"
grep -qx /usr/bin/dorsal-tshark "$outside/ours"
if dpkg -L tshark wireshark-common | grep -Fxf "$outside/ours"; then exit 1; fi

npm pack --silent --pack-destination "$outside" >/dev/null
cd "$outside"
npm install --silent --global --prefix "$outside/global" ./dorsal-*.tgz
main_job "$outside/global/bin" "$(dirname "$(command -v node)")"
main_job "$outside/global/bin" "$checkout/node_modules/node/bin"

cd "$outside/global/lib"
cat >use.mts <<'END'
import { createCapture, openCapture, type Packet, readCapture } from 'dorsal';
const writer = createCapture('library.pcapng');
writer.write({ bytes: new Uint8Array(60) });
writer.close();
const packets: Packet<'frame.len'>[] = [...readCapture('library.pcapng', { filter: 'eth', fields: ['frame.len'] })];
const [row] = await openCapture('library.pcapng', { cache: false }).rows({ sortBy: 'Length', columns: ['Length'] });
console.log(packets[0].fields['frame.len'], row.cells[0]);
END
"$checkout/node_modules/node/bin/node" "$checkout/node_modules/typescript/bin/tsc" --strict --module nodenext use.mts
[ "$(node use.mjs)" = '60 60' ]
[ "$(node -p 'typeof require("dorsal").readCapture')" = function ]
echo 'The executables and the npm package work.'
