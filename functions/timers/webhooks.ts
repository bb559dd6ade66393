import { deliverDue } from '../../shared/features/webhooks/index.ts';
import { registerTimer } from './timer.ts';

registerTimer('webhookDeliveries', '30 * * * * *', deliverDue);
