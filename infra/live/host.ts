/** The local host, with the app's calls to Graph on record. */
import { CALL_LOG_VARIABLE, recordCalls } from './call-log.ts';

const file = process.env[CALL_LOG_VARIABLE];
if (file) recordCalls(file);

await import('../local/host/main.ts');
