interface Props {
  people: number;
  onChange: (people: number) => void;
}

export function Servings({ people, onChange }: Props) {
  return (
    <input
      type="range"
      aria-label="People"
      min={1}
      max={8}
      value={people}
      onChange={(event) => onChange(event.target.valueAsNumber)}
    />
  );
}
