/** Keeps the few values that were used last. */
export class Recent<T> {
  private readonly values = new Map<string, T>();
  private readonly most: number;
  private readonly drop: (value: T) => void;

  constructor(most: number, drop: (value: T) => void = () => {}) {
    this.most = most;
    this.drop = drop;
  }

  obtain(key: string, create: () => T): T {
    const { values } = this;
    const value = values.get(key) ?? create();
    values.delete(key);
    values.set(key, value);
    if (values.size > this.most) {
      const [[oldestKey, oldest]] = values;
      values.delete(oldestKey);
      this.drop(oldest);
    }
    return value;
  }

  clear(): void {
    for (const value of this.values.values()) this.drop(value);
    this.values.clear();
  }
}
