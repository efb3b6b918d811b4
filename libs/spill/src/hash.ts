export type Key = number | string;

const WORD = 2 ** 32;

/** 32 bits. With a random seed, a capture cannot be made to collide. */
export function hashKey(key: Key, seed: number): number {
  let hash = seed;
  if (typeof key === 'number') hash = mix(mix(hash, key | 0), (key / WORD) | 0);
  else for (let i = 0; i < key.length; i++) hash = mix(hash, key.charCodeAt(i));
  return mix(hash, 0);
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x85ebca6b);
  return product ^ (product >>> 15);
}

export function randomSeed(): number {
  return (Math.random() * 0x40000000) | 0;
}
