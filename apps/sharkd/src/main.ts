import { runTool } from '@dorsal/cli';
import { tool } from './tool.ts';

runTool(tool);
