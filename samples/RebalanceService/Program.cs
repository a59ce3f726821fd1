using RebalanceService;

await using WebApplication app = Service.Build(args);
await app.RunAsync();
