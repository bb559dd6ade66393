import { deliverDue, pruneDeliveries } from '../../shared/features/webhooks/deliver.ts';
import { registerTimer } from './timer.ts';

registerTimer('webhookDeliveries', '30 * * * * *', deliverDue);
registerTimer('webhookRetention', '0 40 3 * * *', pruneDeliveries);
