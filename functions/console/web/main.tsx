document.body.append('tenantops');
