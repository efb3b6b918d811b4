/** What one packet may cost. A packet past a limit is marked malformed. docs/limits.md lists them. */
export const Limit = {
  /** Protocols within protocols. */
  layers: 500,
  /** Protocols in all. */
  calls: 50_000,
  /** Subtrees within subtrees. */
  depth: 500,
  items: 1_000_000,
  /** Reads and subtrees, which ends a loop that makes no progress. */
  steps: 4_000_000,
  /** Bytes of one reassembled message. */
  message: 64 << 20,
  /** Bytes that a protocol can be given of a longer one. */
  messageStart: 1 << 20,
  /** Bytes decompressed, of all its messages together. */
  expansion: 64 << 20,
  /** Requests that one flow keeps for their responses. */
  transactions: 65_536,
  /** Messages that one flow has begun in fragments, for one protocol. */
  unfinished: 4096,
  /** Chunks of unfinished SCTP messages, in one direction. */
  chunks: 4096,
  /** Subflows listed for one Multipath TCP connection. */
  subflows: 256,
  /** For plugins' own tables of announced flows. */
  expectations: 65_536,
} as const;
