import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.DORSAL_SEED ?? 1), numRuns: 100 });
