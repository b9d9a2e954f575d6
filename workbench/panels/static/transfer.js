// Files in and out, and the clipboard.

const PIECE_BYTES = 2 * 1024 * 1024;

// Sends a blob in pieces, each after the last has arrived. Resolves to false if `wanted` turns false.
export async function sendInPieces(link, blob, progress, wanted) {
  for (let offset = 0; offset === 0 || offset < blob.size; offset += PIECE_BYTES) {
    const piece = await blob.slice(offset, offset + PIECE_BYTES).arrayBuffer();
    if (!wanted()) return false;
    await link.ask({ kind: "piece", offset }, [piece]);
    progress(Math.min(1, (offset + PIECE_BYTES) / blob.size));
  }
  return wanted();
}

// A large part of a draft, as a blob.
export async function fetchInPieces(link, id) {
  let blob = new Blob();
  for (;;) {
    const { failure, size, buffers } = await link.ask({ kind: "part", id, offset: blob.size });
    if (failure) throw new Error(failure, { cause: "kernel" });
    blob = new Blob([blob, buffers[0]]);
    if (blob.size >= size) return blob;
  }
}

export function saveFile(name, blob) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// The older way to copy, which also works on a page that is not served over HTTPS. Resolves to whether it worked.
export async function copy(formats) {
  const fill = (event) => {
    for (const [type, content] of Object.entries(formats)) event.clipboardData.setData(type, content);
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  document.addEventListener("copy", fill, { capture: true });
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill, { capture: true });
  if (copied) return true;
  const blobs = Object.entries(formats).map(([type, content]) => [type, new Blob([content], { type })]);
  return await navigator.clipboard?.write([new ClipboardItem(Object.fromEntries(blobs))]).then(() => true, () => false);
}

// A spreadsheet would run pasted text that starts like this, unless it is a number or only plus signs.
function looksLikeFormula(text) {
  return /^\s*[=+@-]/.test(text) && !/^([-+]?[\d.]+(e[-+]?\d+)?|\++)$/.test(text);
}

export function copyTable(shown) {
  const table = shown.cloneNode(true);
  for (const element of [table, ...table.querySelectorAll("*")]) {
    for (const { name } of [...element.attributes]) {
      if (name !== "style") element.removeAttribute(name);
    }
  }
  for (const cell of table.querySelectorAll("td, th")) {
    if (looksLikeFormula(cell.textContent)) cell.prepend("'");
    cell.style.padding = "2px 8px";
  }
  table.style.cssText = "border-collapse:collapse;border-top:1px solid;border-bottom:1px solid";
  const plain = (cell) => cell.textContent.replace(/\s/g, " ");
  const rows = [...table.rows].map((row) => [...row.cells].map(plain).join("\t"));
  return copy({ "text/html": table.outerHTML, "text/plain": rows.join("\n") });
}
