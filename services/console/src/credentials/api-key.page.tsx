import { api } from '#lib/contracts';
import { useParams } from 'react-router';
import { useRead } from '../api/reads.js';
import { MachineView } from './machine.view.js';
import { API_KEYS } from './machines.js';
import { ScopesCard } from './scopes.field.js';

export default function ApiKeyPage() {
  const { id = '' } = useParams();
  return (
    <MachineView kind={API_KEYS} query={useRead(api.apiKeys.get, { id })}>
      {({ scopes }) => <ScopesCard scopes={scopes} note="To change them, make a new key." />}
    </MachineView>
  );
}
