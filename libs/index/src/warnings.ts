type Warn = (message: string) => void;

/**
 * Returns how to make the `onWarning` of each session of one capture. They all meet the same troubles, if in other
 * numbers, so only the first to tell of a kind is heard.
 */
export function sharedWarnings(warn: Warn): () => Warn {
  const tellers = new Map<string, Warn>();
  return () => {
    const tell: Warn = (message) => {
      const kind = message.replace(/\d+/g, '0');
      if (!tellers.has(kind)) tellers.set(kind, tell);
      if (tellers.get(kind) === tell) warn(message);
    };
    return tell;
  };
}
