import { UsageError } from '@dorsal/system';
import { describeEncap, encapNamed, encapOfLinkType, linkTypeOf } from '@dorsal/wiretap';

/** A link layer without a name goes by its pcap number, so that its packets can still be written. */
export function linkTypeName(encap: number): string {
  const { name } = describeEncap(encap);
  return encapNamed(name) === encap ? name : `linktype-${linkTypeOf(encap)}`;
}

export function encapOf(name: string): number {
  const [, number] = /^linktype-(\d{1,5})$/.exec(name) ?? [];
  const encap = number === undefined ? encapNamed(name) : encapOfLinkType(Number(number));
  if (encap === undefined) throw new UsageError(`"${name}" isn't a link type; "editcap -T" lists them.`);
  return encap;
}
