/** The findings as text that is fit for a bug report. */
import { isRestorable } from '../../shared/intune/registry/index.ts';
import { linesOf, tableOf } from '../cli/output.ts';
import type { Call } from './call-log.ts';
import { callsByType, isUnder } from './calls-by-type.ts';
import type { Findings, Row } from './findings.ts';

const STEPS = ['backup', 'create', 'read back', 'remove'] as const;
const FAILED_CALLS_SHOWN = 3;

type Shown = (typeof STEPS)[number];

/** The last failures of a step, as the earlier ones may have been overcome. */
function failedCalls(calls: readonly Call[], step?: Shown): Call[] {
  const isOf = (call: Call): boolean =>
    !step || call.step === step || (step === 'create' && call.step === 'preview');
  // A 404 for a read is how a removal is confirmed.
  const confirms = (call: Call): boolean =>
    call.step === 'remove' && call.method === 'GET' && call.status === 404;
  return calls
    .filter((call) => call.failure && isOf(call) && !confirms(call))
    .slice(-FAILED_CALLS_SHOWN);
}

/** The type's listing, every write, and the read of the sample itself. */
function chiefCalls({ made }: Row, calls: readonly Call[]): Call[] {
  const reads = calls.filter(({ step }) => step === 'read back');
  const readBack = reads.find(({ path }) => made.some((one) => isUnder(path, one))) ?? reads[0];
  const listing = calls.find(({ step }) => step === 'backup');
  return calls.filter((call) => call.method !== 'GET' || call === listing || call === readBack);
}

/** The call to ask Microsoft about: the one that failed, else the create, else the listing. */
function leadingCall({ steps }: Row, calls: readonly Call[]): Call | undefined {
  const step = STEPS.find((one) => steps[one]?.failed);
  const failure = step && failedCalls(calls, step).at(-1);
  return failure ?? calls.find(({ method }) => method !== 'GET') ?? calls[0];
}

function callLine({ method, path, requestId, failure }: Call): string {
  return `    ${method} ${path}, request id ${requestId ?? 'none'}: ${failure}`;
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [linesOf(`${title}:`, ...lines)] : [];
}

function summaryOf({ rows, passed, stoppedBy }: Findings): string {
  const count = (step: Shown, ...results: string[]): number =>
    rows.filter(({ steps }) => results.includes(steps[step]?.result ?? '')).length;
  const failures = rows.filter(({ steps }) => STEPS.some((step) => steps[step]?.failed)).length;
  return (
    `${passed ? 'PASSED' : 'FAILED'}: ${count('create', 'created')} created, ` +
    `${count('read back', 'unchanged', 'defaults added')} read back, ` +
    `${count('remove', 'removed')} removed, ${count('remove', 'LEFT')} left behind. ` +
    (stoppedBy ? 'It stopped early.' : `Types with a failure: ${failures}.`)
  );
}

export function reportOf(heading: string, findings: Findings, calls: readonly Call[]): string {
  const { rows, stoppedBy, sampleName } = findings;
  const byType = callsByType(rows, calls);
  const callsOf = (row: Row): Call[] => byType.get(row.type.collection) ?? [];

  const results = tableOf(rows, {
    type: ({ type }) => type.label,
    backup: ({ steps }) => steps.backup?.result,
    create: ({ type, steps }) => (isRestorable(type) ? steps.create?.result : 'backup only'),
    'read back': ({ steps }) => steps['read back']?.result,
    remove: ({ steps }) => steps.remove?.result,
    'request id': (row) => leadingCall(row, callsOf(row))?.requestId,
  });
  const requests = tableOf(
    rows.flatMap((row) => chiefCalls(row, callsOf(row)).map((call) => ({ row, call }))),
    {
      type: ({ row }) => row.type.label,
      step: ({ call }) => call.step,
      method: ({ call }) => call.method,
      status: ({ call }) => call.status,
      'request id': ({ call }) => call.requestId,
    },
  );
  const details = (steps: readonly Shown[], areFailures: boolean): string[] =>
    rows.flatMap((row) =>
      steps.flatMap((step) => {
        const { detail, failed = false } = row.steps[step] ?? {};
        if (!detail || failed !== areFailures) return [];
        const evidence = failed ? failedCalls(callsOf(row), step) : [];
        return [`  ${row.type.label}, ${step}: ${detail}`, ...evidence.map(callLine)];
      }),
    );
  // Without a backup no row has a verdict, and only the calls can say what Graph answered.
  const unexplained = rows.some(({ steps }) => steps.backup) ? [] : failedCalls(calls);

  return [
    linesOf(heading, `Samples are named "${sampleName}".`),
    results,
    ...(requests ? [`Calls to Graph:\n${requests}`] : []),
    ...section('Notes', details(STEPS, false)),
    ...section('Failures', details(['backup', 'create', 'read back'], true)),
    ...section('Left behind, to delete in the admin center', details(['remove'], true)),
    ...section('Stopped early', stoppedBy ? [`  ${stoppedBy}`, ...unexplained.map(callLine)] : []),
    summaryOf(findings),
  ].join('\n\n');
}
