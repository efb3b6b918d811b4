import { event, fields } from '@dorsal/epan';

/** A password that crossed the wire in the clear, for `-z credentials`. The password itself is left out. */
export interface Credential {
  readonly protocol: string;
  readonly user: string;
  readonly info: string;
}

export const credentialFields = fields('', { credential: event<Credential>('A password in the clear') });

declare module '@dorsal/epan' {
  interface Events {
    credential: typeof credentialFields.credential;
  }
}
