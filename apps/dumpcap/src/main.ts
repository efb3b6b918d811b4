import { CAPTURE_FAILED, isSetuid } from '@dorsal/capture';
import { runTool } from '@dorsal/cli';
import { printError } from '@dorsal/system';
import { tool } from './tool.ts';

// Before the options are read, since some of them open files.
if (isSetuid()) {
  printError('dumpcap: It must not be installed setuid or setgid. Give it capabilities instead:');
  printError(`sudo chmod ug-s ${process.execPath} && sudo setcap cap_net_raw,cap_net_admin=eip ${process.execPath}`);
  process.exit(CAPTURE_FAILED);
}
runTool(tool);
