import { event, type Field, fields, none, string } from '@dorsal/epan';
import type { TransferredFile } from '../shared/transferred-file.ts';

export const f = fields('imf', {
  extension: string('Unknown-Extension'),
  'extension.type': string('Type'),
  'extension.value': string('Value'),
  'content.type.type': string('Type'),
  'content.type.parameters': string('Parameters'),
  display_name: string('Display-Name'),
  address: string('Address'),
  'address_list.item': string('Item'),
  'mailbox_list.item': string('Item'),
  message_text: none('Message-Text'),
  object: event<TransferredFile>('A whole message'),
});

declare module '@dorsal/epan' {
  interface Events {
    'imf.object': typeof f.object;
  }
}

/** Headers whose fields bear their own names: RFC 5322, and the X.400 mappings of RFC 2156. */
const PLAIN = `Date From Sender Reply-To To Cc Bcc Message-ID In-Reply-To References Subject Comments User-Agent Keywords
  Return-Path Received MIME-Version Delivered-To Lines Precedence Autoforwarded Autosubmitted Content-Language Conversion
  Conversion-With-Loss Delivery-Date Discarded-X400-IPMS-Extensions Discarded-X400-MTS-Extensions DL-Expansion-History
  Deferred-Delivery Expires Importance Incomplete-Copy Latest-Delivery-Time Message-Type
  Original-Encoded-Information-Types Originator-Return-Address Priority Reply-By Sensitivity Supersedes
  X400-Content-Identifier X400-Content-Type X400-MTS-Identifier X400-Originator X400-Received X400-Recipients`;

/** Headers whose first word is a level of the field's name. */
const GROUPED = `Resent-Date Resent-From Resent-Sender Resent-To Resent-Cc Resent-Bcc Resent-Message-ID
  Content-Type Content-Description Content-ID Content-Transfer-Encoding`;

const IRREGULAR = {
  'Thread-Index': 'thread-index',
  'X-Mailer': 'ext.mailer',
  'X-MimeOLE': 'ext.mimeole',
  'Expiry-Date': 'ext.expiry-date',
  'X-MS-TNEF-Correlator': 'ext.tnef-correlator',
  'X-UIDL': 'ext.uidl',
  'X-Authentication-Warning': 'ext.authentication_warning',
  'X-Virus-Scanned': 'ext.virus_scanned',
  'X-Original-To': 'ext.original-to',
};

const snake = (header: string): string => header.toLowerCase().replaceAll('-', '_');

export const headerFields = fields(
  'imf',
  Object.fromEntries([
    ...PLAIN.split(/\s+/).map((header) => [snake(header), string(header)] as const),
    ...GROUPED.split(/\s+/).map((header) => [snake(header.replace('-', '.')), string(header)] as const),
    ...Object.entries(IRREGULAR).map(([header, key]) => [key, string(header)] as const),
  ]),
);

/** By the header's name in lower case. */
export const HEADERS: ReadonlyMap<string, Field<string>> = new Map(
  Object.values(headerFields).map((field) => [field.title.toLowerCase(), field]),
);
