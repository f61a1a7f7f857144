// A button that copies text, also over plain HTTP, where browsers withhold the clipboard API.
export default function ({ data, parentElement }) {
  const row = parentElement.querySelector(".qs-buttons") ?? document.createElement("div");
  const button = document.createElement("button");
  row.className = "qs-buttons";
  button.textContent = data.label;
  button.onclick = async () => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(data.text);
    } catch {
      const field = document.createElement("textarea");
      field.value = data.text;
      row.append(field);
      field.select();
      copied = document.execCommand("copy");
      field.remove();
      button.focus();
    }
    button.textContent = copied ? "Copied" : "Select the text below and copy it";
    setTimeout(() => (button.textContent = data.label), 2500);
  };
  row.replaceChildren(button);
  parentElement.append(row);
}
