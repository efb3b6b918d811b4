/** Signed certificate timestamps, RFC 6962. */
import { hexBytes, type Reader, Time } from '@dorsal/epan';
import type { TimestampFields } from './fields.ts';
import { opaque, optionalOpaque, showSignatureScheme, vector } from './vectors.ts';

const V1 = 0;
/** A log's ID is a hash, so its first bytes tell it from the others. */
const ID_PREFIX = 6;

const LOGS: Readonly<Record<string, string>> = {
  '5ea773f9df56': "Cloudflare 'Nimbus2020' Log",
  '4494652eb0ee': "Cloudflare 'Nimbus2021' Log",
  '41c8cab1df22': "Cloudflare 'Nimbus2022' Log",
  '7a328c54d8b7': "Cloudflare 'Nimbus2023' Log",
  '5614069a2fd7': 'DigiCert Log Server',
  '51a3b0f5fd01': 'DigiCert Nessie2022 Log',
  '5cdc4392fee6': 'DigiCert Yeti2021 Log',
  '35cf191bbfb1': 'DigiCert Yeti2023 Log',
  b21e05cc8ba2: "Google 'Argon2020' log",
  f65c942fd177: "Google 'Argon2021' log",
  '2979bef09e39': "Google 'Argon2022' log",
  e83ed0da3ef5: "Google 'Argon2023' log",
  '68f698f81f64': "Google 'Aviator' log",
  a4b90990b418: "Google 'Pilot' log",
  ee4bbdb775ce: "Google 'Rocketeer' log",
  bbd9dfbc1f8a: "Google 'Skydiver' log",
  '07b75c1be57d': "Google 'Xenon2020' log",
  '7d3ef2f88fff': "Google 'Xenon2021' log",
  '46a555eb75fa': "Google 'Xenon2022' log",
  adf7befa7cff: "Google 'Xenon2023' log",
  dfa55eab6882: "Let's Encrypt 'Oak2022' log",
  b73efb24df9c: "Let's Encrypt 'Oak2023' log",
  '6f5376ac31f0': "Sectigo 'Mammoth' CT log",
  '5581d4c21690': "Sectigo 'Sabre' CT log",
  ddeb1d2b7a0d: 'Symantec log',
  '03019df3fd85': 'Venafi Gen2 CT log',
  ac3b9aed7fa9: 'Venafi log',
};

function showTimestamp(r: Reader, f: TimestampFields): void {
  if (r.read(f.sct_version) !== V1) return;
  const id = r.read(f.sct_logid);
  r.parent?.append(` (${LOGS[hexBytes(id.subarray(0, ID_PREFIX))] ?? 'Unknown Log'})`);
  const milliseconds = r.uint(8);
  r.add(f.sct_timestamp, new Time(Math.floor(milliseconds / 1000), (milliseconds % 1000) * 1e6), r.pos - 8, 8);
  optionalOpaque(r, f, f.sct_extensions_length, f.sct_extensions);
  showSignatureScheme(r, f);
  opaque(r, f, f.sct_signature_length, f.sct_signature);
}

export function showTimestamps(r: Reader, f: TimestampFields): void {
  const list = vector(r, f, f.scts_length);
  while (list.remaining > 0) {
    list.group('Signed Certificate Timestamp');
    showTimestamp(vector(list, f, f.sct_length), f);
    list.close();
  }
}
