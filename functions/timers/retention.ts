import { enforceRetention } from '../../shared/runs/retention/enforce-retention.ts';
import { registerTimer } from './timer.ts';

// Off the quarter hours, when schedules tend to be due.
registerTimer('retention', '0 37 * * * *', enforceRetention);
// A released function name, which callers may fire. It carries the same pass on.
registerTimer('webhookRetention', '0 40 3 * * *', enforceRetention);
