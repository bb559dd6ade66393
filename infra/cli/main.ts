#!/usr/bin/env node
import { Command } from 'commander';
import { startCommand } from './start.ts';

const program = new Command('tenantops')
  .description('Sync, back up and restore Microsoft Intune for many tenants')
  .addCommand(startCommand());

try {
  await program.parseAsync();
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
