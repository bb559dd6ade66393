import { dailyChecks } from '../../shared/features/health/index.ts';
import { startDueRuns } from '../../shared/runs/scheduler.ts';
import { registerTimer } from './timer.ts';

// A timer that fails is not retried, so the day's later firings start whatever the first missed.
registerTimer('dailyHealth', '0 17 3,9,15,21 * * *', (services, orchestrations) =>
  startDueRuns(services, orchestrations, dailyChecks),
);
