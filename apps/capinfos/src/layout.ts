import type { CaptureSummary } from '@dorsal/filetools';

/** The text of a report, piece by piece, so that each file is shown as soon as it has been read. */
export interface Layout {
  opening: string;
  file(summary: CaptureSummary): string;
  between: string;
  closing: string;
}
