/** The fields that every script's protocol shares. */
import { type ExpertGroup, expert, type Field, fields, none, type Reader, type Severity } from '@dorsal/epan';

export const luaFields = fields('_ws.lua', {
  /** It marks where a script ran, and readers of JSON and PDML know it by this title. */
  fake: none('Wireshark Lua fake item', { hidden: true }),
  text: none('Lua text'),
  error: expert('error', 'undecoded', 'Lua Error'),
  'proto.comment': expert('comment', 'debug', 'Protocol Comment'),
  'proto.chat': expert('chat', 'debug', 'Protocol Chat'),
  'proto.note': expert('note', 'debug', 'Protocol Note'),
  'proto.warning': expert('warning', 'debug', 'Protocol Warning'),
  'proto.error': expert('error', 'debug', 'Protocol Error'),
});

/** The shared field of a severity, under another group. It keeps the id, and so is wanted when that field is. */
export function findingOf(severity: Severity, group: ExpertGroup): Field {
  const shared = luaFields[`proto.${severity}`];
  return Object.assign(Object.create(shared), { options: { expert: { severity, group } } });
}

export function markError(r: Reader, message: string): void {
  r.expertNote(luaFields.error, `Lua Error: ${message}`, 0, 0);
}
