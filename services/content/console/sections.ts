import type { ConsoleSection } from 'retinue/console';

export const sections: ConsoleSection[] = [
  {
    name: 'content',
    label: 'Content',
    heading: 'Work',
    icon: ['M12 7v14', 'M3 18V4h5a4 4 0 0 1 4 3 4 4 0 0 1 4-3h5v14h-6a3 3 0 0 0-3 3 3 3 0 0 0-3-3z'],
  },
];
