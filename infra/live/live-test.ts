/** The test's course: back up, create, read back, remove. */
import { parseSettings } from '../../shared/core/settings.ts';
import type { LocalRuntime } from '../local/runtime.ts';
import type { CallLog, Step } from './call-log.ts';
import { chooseSamples } from './choose-samples.ts';
import type { Lab } from './credential-file.ts';
import { failed, type Findings } from './findings.ts';
import { openGraph } from './open-graph.ts';
import { type Plan, Product, type RestoredItem } from './product.ts';
import { type Attempt, Remover } from './remove-samples.ts';
import { backupVerdict, createVerdict, readBackVerdict, refusalVerdict } from './verdicts.ts';

export interface LiveTest {
  readonly runtime: LocalRuntime;
  readonly lab: Lab;
  readonly findings: Findings;
  readonly callLog: CallLog;
  /** Stops the test. What it has created is still removed. */
  readonly signal: AbortSignal;
}

function begin({ callLog }: LiveTest, step: Step): void {
  console.error(`Step: ${step}`);
  callLog.begin(step);
}

/** A plan of nothing but creates. Leaving an item out can refuse another, hence the loop. */
async function planCreates(product: Product, source: string, findings: Findings): Promise<Plan> {
  let plan = await product.preview(source);
  for (;;) {
    const creates = plan.items.filter(({ action, target_id }) => action === 'create' && !target_id);
    if (creates.length === plan.items.length) return plan;
    for (const item of plan.items.filter((one) => !creates.includes(one)))
      findings.rowOf(item.collection).steps.create = refusalVerdict(item);
    if (creates.length === 0) throw new Error('The preview would create none of the samples.');
    const ids = creates.map(({ item_id }) => item_id);
    plan = await product.preview(source, ids);
  }
}

async function readBack(
  product: Product,
  source: string,
  created: readonly RestoredItem[],
  findings: Findings,
): Promise<void> {
  if (created.length === 0) return;
  const ids = created.map(({ item_id }) => item_id);
  const { items } = await product.preview(source, ids);
  for (const item of created) {
    const again = items.find(({ item_id }) => item_id === item.item_id);
    findings.rowOf(item.collection).steps['read back'] = readBackVerdict(item, again);
  }
}

/** Fills in the findings, and throws if the test cannot reach its end. */
export async function runLiveTest(test: LiveTest): Promise<void> {
  const { runtime, lab, findings, signal } = test;
  const product = await Product.connect(runtime, lab, signal);

  begin(test, 'backup');
  const backup = await product.backUp();
  for (const { type, steps } of findings.rows)
    steps.backup = backupVerdict(backup, type.collection);

  begin(test, 'preview');
  const files = chooseSamples(backup, findings);
  if (files.length === 0) throw new Error('No type can take a sample.');
  const source = await product.import(files);
  const plan = await planCreates(product, source, findings);

  // Before any write, so that nothing is created if this process cannot sign in to remove it.
  const settings = parseSettings({ ...runtime.appSettings, TENANTOPS_PORTAL_URL: runtime.origin });
  const graph = await openGraph(lab, settings);
  const remover = new Remover(graph, backup, findings.sampleName, settings.TENANTOPS_RETRY_BASE_MS);
  const attempts: Attempt[] = files
    .filter(({ collection }) => plan.items.some((item) => item.collection === collection))
    .map(({ collection, content }) => ({ row: findings.rowOf(collection), content }));

  signal.throwIfAborted();
  try {
    begin(test, 'create');
    for (const { row } of attempts) row.steps.create = failed(undefined, 'UNKNOWN');
    const { items, failure } = await product.execute(plan);
    for (const attempt of attempts) {
      attempt.item = items.find(({ collection }) => collection === attempt.row.type.collection);
      if (attempt.item) attempt.row.steps.create = createVerdict(attempt.item);
    }
    if (failure) throw failure;

    begin(test, 'read back');
    const created = items.filter((item) => createVerdict(item).result === 'created');
    await readBack(product, source, created, findings);
  } finally {
    // A restore that could not be followed to its end must not create behind the removal.
    await runtime.killHost();
    begin(test, 'remove');
    await remover.removeAll(attempts);
  }
}
