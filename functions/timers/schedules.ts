import { startDueRuns } from '../../shared/features/schedules/due-slots.ts';
import { registerTimer } from './timer.ts';

// A little past the minute, so that a clock that lags still finds that minute's slots due.
registerTimer('schedules', '5 * * * * *', startDueRuns);
