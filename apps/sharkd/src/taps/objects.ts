import type { JsonObject } from '@dorsal/output';
import { exportTypes, type ListedObject, mapped, ObjectList } from '@dorsal/stats';
import type { TapKind } from './tap-kind.ts';

export const objectKinds: readonly TapKind[] = exportTypes().map((type) => ({
  name: `eo:${type}`,
  title: `Export Object/${type.toUpperCase()}`,
  start(host) {
    const tap = new ObjectList(host, type);
    const membersOf = ({ index, frame, host: hostname, contentType, fileName, length }: ListedObject): JsonObject => ({
      pkt: frame,
      hostname: hostname || (type === 'imf' ? '' : undefined),
      type: contentType || undefined,
      filename: fileName || undefined,
      _download: `eo:${type}_${index}`,
      len: length,
    });
    return { tap, result: () => ({ type: 'eo', proto: type.toUpperCase(), objects: mapped(tap.list(), membersOf) }) };
  },
}));
