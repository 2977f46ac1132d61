for (const figure of document.querySelectorAll("figure")) {
  const button = figure.appendChild(document.createElement("button"));
  button.textContent = "Save SVG";
  button.onclick = () => {
    const drawing = new XMLSerializer().serializeToString(figure.querySelector("svg"));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([drawing], { type: "image/svg+xml" }));
    link.download = `${figure.id}.svg`;
    link.click();
  };
}
