import { expect } from 'vitest';
import { setUp } from './each-file.ts';

setUp(expect.getState().testPath!);
