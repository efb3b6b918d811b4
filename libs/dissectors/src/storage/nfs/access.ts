/** The check of access that versions 3 and 4 share. */
import { type Field, type FlagLabels, fields, flag, hex, type Reader, u8 } from '@dorsal/epan';
import type { Exchange } from '../rpc/xdr.ts';

/** From the lowest bit up. */
const RIGHTS = Object.entries({
  read: 'RD',
  lookup: 'LU',
  modify: 'MD',
  extend: 'XT',
  delete: 'DL',
  execute: 'XE',
  xattr_read: 'XAR',
  xattr_write: 'XAW',
  xattr_list: 'XAL',
});

const flagsWith = (labels: FlagLabels): Field<boolean>[] =>
  RIGHTS.map(([name], bit) =>
    flag(`${hex(1 << bit, 3)} ${name.toUpperCase().replace('_', ' ')}`, 1 << bit, labels, { size: 1 }),
  );
const rights = flagsWith(['allowed', '*Access Denied*']);
const support = flagsWith(['supported', '!NOT Supported!']);

export const accessFields = fields('nfs', {
  access_check: u8('Check access', { base: 'hex' }),
  access_supported: u8('Supported types (of requested)', { base: 'hex' }),
  access_rights: u8('Access rights (of requested)', { base: 'hex' }),
  ...Object.fromEntries(RIGHTS.map(([name], bit) => [`access_${name}`, rights[bit]])),
  ...Object.fromEntries(RIGHTS.map(([name], bit) => [`access_supp_${name}`, support[bit]])),
});

function tellRights(r: Reader, { p, notes }: Exchange, title: string, mask: number): void {
  if (mask === 0) return;
  const text = `, [${title}:${RIGHTS.map(([, short], bit) => (mask & (1 << bit) ? ` ${short}` : '')).join('')}]`;
  r.parent?.append(text);
  if (notes) notes.push(text);
  else p.info?.append(text);
}

function showRights(
  r: Reader,
  field: typeof accessFields.access_check,
  asked: number,
  bits: typeof rights = rights,
  valueLabel?: string,
): number {
  const mask = r.u32();
  r.enter(r.add(field, mask, r.pos - 4, 4));
  bits.forEach((right, bit) => {
    const item = asked & (1 << bit) ? r.addUnit(right, mask & 0x1ff, r.pos - 4, 4) : undefined;
    if (valueLabel) item?.setValueLabel(valueLabel);
  });
  r.close();
  return mask;
}

export function askedRights(r: Reader, exchange: Exchange): void {
  exchange.memo.requested = showRights(r, accessFields.access_check, r.u32At(), rights, 'allowed?');
  tellRights(r, exchange, 'Check', exchange.memo.requested);
}

export function grantedRights(r: Reader, exchange: Exchange): void {
  const asked = exchange.memo.requested ?? r.u32At();
  const granted = showRights(r, accessFields.access_rights, asked);
  tellRights(r, exchange, 'Access Denied', asked & ~granted);
  tellRights(r, exchange, 'Allowed', asked & granted);
}

/** Version 4 first says which of the rights it could check. */
export function supportedRights(r: Reader, exchange: Exchange): void {
  const supported = showRights(r, accessFields.access_supported, exchange.memo.requested ?? r.u32At(), support);
  tellRights(r, exchange, 'NOT Supported', (exchange.memo.requested ?? 0) & ~supported);
  exchange.memo.requested = (exchange.memo.requested ?? supported) & supported;
  grantedRights(r, exchange);
}
