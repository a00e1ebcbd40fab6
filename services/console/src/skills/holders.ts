import { api } from '#lib/contracts';

/** A skill is a person's in one workforce, or an agent's. Both have the same four operations. */
export const HOLDERS = {
  workforce: {
    list: api.skills.list,
    get: api.skills.get,
    install: api.skills.install,
    remove: api.skills.remove,
    note: "Instructions that agents read when they need them. Yours apply to the executions that you start here, and override an agent's or a built-in one of the same name.",
  },
  agent: {
    list: api.agentSkills.list,
    get: api.agentSkills.get,
    install: api.agentSkills.install,
    remove: api.agentSkills.remove,
    note: 'Instructions that this agent reads when it needs them, in every workforce. It needs the tools of the group “Skills”.',
  },
};

export interface Holder {
  of: keyof typeof HOLDERS;
  id: string;
}
