import type { Workforce } from '#lib/contracts';
import { Fragment } from 'react';
import { Link } from 'react-router';
import { nameOf } from '../workforces/workforce.actions.js';

export function TeamLinks({ teams }: { teams: Workforce[] }) {
  return teams.map((team, index) => (
    <Fragment key={team.id}>
      {index > 0 && ', '}
      <Link to={`/workforces/${team.id}?tab=agents`} className="underline decoration-line-strong underline-offset-2">
        {nameOf(team)}
      </Link>
    </Fragment>
  ));
}
