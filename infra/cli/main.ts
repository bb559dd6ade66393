#!/usr/bin/env node
import { ApiError } from './api-client.ts';
import { linesOf } from './output.ts';
import { createProgram } from './program.ts';
import type { GlobalOptions } from './session.ts';

const program = createProgram();

try {
  await program.parseAsync();
} catch (error) {
  const detail = error instanceof Error ? error.message : String(error);
  console.error(linesOf(...`error: ${detail}`.split('\n')));
  if (program.opts<GlobalOptions>().json) {
    const problem = error instanceof ApiError ? error.problem : { code: 'command_failed', detail };
    console.log(JSON.stringify({ error: problem }, null, 2));
  }
  process.exitCode = 1;
}
