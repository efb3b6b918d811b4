/** The check of access that versions 3 and 4 share. */
import { fields, flag, hex, type Reader, u8 } from '@dorsal/epan';
import type { Exchange } from '../rpc/xdr.ts';

/** From the lowest bit up. */
const RIGHTS = Object.entries({ read: 'RD', lookup: 'LU', modify: 'MD', extend: 'XT', delete: 'DL', execute: 'XE' });

const rights = RIGHTS.map(([name], bit) =>
  flag(`${hex(1 << bit, 3)} ${name.toUpperCase()}`, 1 << bit, ['allowed', '*Access Denied*']),
);

export const accessFields = fields('nfs', {
  access_check: u8('Check access', { base: 'hex' }),
  access_rights: u8('Access rights (of requested)', { base: 'hex' }),
  ...Object.fromEntries(RIGHTS.map(([name], bit) => [`access_${name}`, rights[bit]])),
});

function tellRights({ p }: Exchange, title: string, mask: number): void {
  if (mask === 0) return;
  const text = `, [${title}:${RIGHTS.map(([, short], bit) => (mask & (1 << bit) ? ` ${short}` : '')).join('')}]`;
  p.info?.append(text);
  p.root?.append(text);
}

function showRights(r: Reader, field: typeof accessFields.access_check, asked: number, valueLabel?: string): number {
  const mask = r.u32();
  r.enter(r.add(field, mask, r.pos - 4, 4));
  rights.forEach((right, bit) => {
    const item = asked & (1 << bit) ? r.addUnit(right, mask & 0xff, r.pos - 4, 4) : undefined;
    if (valueLabel) item?.setValueLabel(valueLabel);
  });
  r.close();
  return mask;
}

export function askedRights(r: Reader, exchange: Exchange): void {
  exchange.memo.requested = showRights(r, accessFields.access_check, r.u32At(), 'allowed?');
  tellRights(exchange, 'Check', exchange.memo.requested);
}

export function grantedRights(r: Reader, exchange: Exchange): void {
  const asked = exchange.memo.requested ?? r.u32At();
  const granted = showRights(r, accessFields.access_rights, asked);
  tellRights(exchange, 'Access Denied', asked & ~granted);
  tellRights(exchange, 'Allowed', asked & granted);
}
