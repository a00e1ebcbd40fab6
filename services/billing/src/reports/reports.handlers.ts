import { revenue, usage } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { cohorts, revenueMonths } from './revenue.js';
import { Revenue } from './revenue.service.js';
import { Usage } from './usage.service.js';

@Controller()
export class ReportHandlers {
  constructor(
    private readonly usage: Usage,
    private readonly revenue: Revenue,
  ) {}

  @Handles(usage.list)
  listUsage({ scope, input }: Call<typeof usage.list>) {
    return this.usage.page(scope.account_id, input);
  }

  @Handles(usage.total)
  totalUsage({ scope, input }: Call<typeof usage.total>) {
    return this.usage.total(scope.account_id, input);
  }

  @Handles(usage.series)
  usageSeries({ scope, input }: Call<typeof usage.series>) {
    return this.usage.series(scope.account_id, input);
  }

  @Handles(usage.csv)
  exportUsage({ scope, input }: Call<typeof usage.csv>) {
    return this.usage.csv(scope.account_id, input);
  }

  @Handles(revenue.months)
  months({ input }: Call<typeof revenue.months>) {
    return this.revenue.report(revenueMonths, input);
  }

  @Handles(revenue.cohorts)
  cohorts({ input }: Call<typeof revenue.cohorts>) {
    return this.revenue.report(cohorts, input);
  }
}
