interface SwitchProps {
  label: string;
  labelHidden?: boolean;
  isOn: boolean;
  disabled?: boolean;
  onChange(isOn: boolean): void;
}

/** For a setting that takes effect at once. In a form that is saved later, use a checkbox. */
export function Switch({ label, labelHidden, isOn, disabled, onChange }: SwitchProps) {
  return (
    <button
      type="button"
      role="switch"
      aria-checked={isOn}
      disabled={disabled}
      onClick={() => onChange(!isOn)}
      className="inline-flex min-h-8 items-center gap-2 rounded-lg text-sm font-medium disabled:opacity-60"
    >
      <span className={`h-4.5 w-8 shrink-0 rounded-full p-0.5 transition ${isOn ? 'bg-brand' : 'bg-muted/70'}`}>
        <span className={`block size-3.5 rounded-full bg-on-brand transition ${isOn ? 'translate-x-3.5' : ''}`} />
      </span>
      <span className={labelHidden ? 'sr-only' : ''}>{label}</span>
    </button>
  );
}
