/** Sets the scene for one live test, and reports it however it ends. */
import { randomBytes } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { bundlePath } from '../local/bundle-path.ts';
import { type LocalRuntime, startLocalRuntime } from '../local/runtime.ts';
import { CALL_LOG_VARIABLE, CallLog } from './call-log.ts';
import type { Lab } from './credential-file.ts';
import { Findings, messageOf } from './findings.ts';
import { runLiveTest } from './live-test.ts';
import { reportOf } from './report.ts';

/** A second signal changes nothing: npm passes Ctrl-C on, so one keystroke can arrive twice. */
function stopOnSignals(): AbortController {
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      console.error('Stopping. Any samples that exist are removed first.');
      stop.abort(new Error(`It was interrupted by ${signal}.`));
    });
  }
  // Nor may a closed terminal, or a reader such as `head`, cut the removal short.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  return stop;
}

/** Gives whether the test passed. Without `sandbox` it calls the real Microsoft clouds. */
export async function start(lab: Lab, data: string, sandbox: string | undefined): Promise<boolean> {
  const suffix = randomBytes(4).toString('hex');
  const startedAt = new Date().toISOString();
  const dataDir = join(data, `${startedAt.slice(0, 10)}-${suffix}`);
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const findings = new Findings(`tenantops live test ${suffix}`);
  const callLog = new CallLog(join(dataDir, 'graph-calls.jsonl'));
  const stop = stopOnSignals();
  // The gateway logs each 404 that confirms a removal. The call log has these already.
  console.warn = () => {};
  console.error(`Samples are named "${findings.sampleName}". The backup is kept in ${dataDir}`);

  let runtime: LocalRuntime | undefined;
  try {
    runtime = await startLocalRuntime({
      dataDir,
      live: sandbox === undefined,
      providerUrl: sandbox,
      timers: false,
      hostPath: join(dirname(bundlePath('app')), 'live-host.mjs'),
      settings: { [CALL_LOG_VARIABLE]: callLog.file },
      onCrash: (what) => stop.abort(new Error(`${what} ended unexpectedly. See host.log.`)),
    });
    await runLiveTest({ runtime, lab, findings, callLog, signal: stop.signal });
  } catch (error) {
    findings.stoppedBy = messageOf(stop.signal.reason ?? error);
  }

  const against = sandbox ? 'a sandbox' : `the cloud "${lab.cloud}"`;
  const heading = `tenantops live test against ${against}, ${startedAt}, Node ${process.version}`;
  const report = reportOf(heading, findings, callLog.calls());
  // Graph's messages are quoted as they came, so this does not rest on what they hold.
  const { value: secret } = lab.credential;
  const safe = secret ? report.replaceAll(secret, '[secret]') : report;
  console.log(safe);
  await runtime?.stop();
  const reportFile = join(dataDir, 'report.txt');
  await writeFile(reportFile, `${safe}\n`);
  console.error(
    `\nShare only ${reportFile}\nThe rest of its folder holds the backup and the credential.`,
  );
  return findings.passed;
}
