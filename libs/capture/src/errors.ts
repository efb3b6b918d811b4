import { UserError } from '@dorsal/system';

/** Scripts know a capture that failed, for whatever reason, by this code. */
export const CAPTURE_FAILED = 1;

export class CaptureError extends UserError {
  constructor(message: string) {
    super(message, CAPTURE_FAILED);
  }
}
