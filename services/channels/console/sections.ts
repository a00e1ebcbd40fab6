import type { ConsoleSection } from 'retinue/console';

export const sections: ConsoleSection[] = [
  {
    name: 'channels',
    label: 'Channels',
    heading: 'Build',
    icon: ['M21 15a2 2 0 0 1-2 2H8l-5 4V6a2 2 0 0 1 2-2h14a2 2 0 0 1 2 2z', 'M8 9h8', 'M8 13h5'],
  },
];
